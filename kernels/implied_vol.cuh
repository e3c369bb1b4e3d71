// gpugreeks::implied_vol, for float and double, on the device and on the host.
// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.
// Never compile it with fast-math.

#ifndef GPUGREEKS_IMPLIED_VOL_CUH
#define GPUGREEKS_IMPLIED_VOL_CUH

#ifndef GPUGREEKS_SPECIAL_CUH
#include "special.cuh"
#endif

namespace gpugreeks {

template <typename T> struct implied_vol_outputs {
  T vol, status;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION implied_vol_outputs<double> implied_vol(double sign, double price,
    double spot, double strike, double expiry, double rate, double dividend) {
  const double abs_strike = fabs(strike);
  const double log_spot_over_strike = log_ratio(spot, abs_strike);
  const double t1 = exp(larger(-rate, -dividend) * expiry);
  const double carry = rate - dividend;
  const bool is2 = 0.0 < carry;
  const double t3 = -fabs(carry) * expiry;
  const double t4 = exp(t3);
  const double asset_discount = t1 * (is2 ? 1.0 : t4);
  const double discount_spread = t1 * -expm1(t3);
  const double t5 = asset_discount * (spot - abs_strike) + discount_spread * (is2 ? abs_strike : -abs_strike);
  const double asset = spot * asset_discount;
  const double discount = t1 * (is2 ? t4 : 1.0);
  const double cash = abs_strike * discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 ? t5 : asset - cash;
  const double t6 = larger(0.0, sign * asset_less_cash);
  const double time_value = price - t6;
  const double t7 = larger(cash, asset);
  const double t8 = 0.0 < t6 ? 8.881784197001252e-16 * t7 : 0.0;
  const bool is9 = time_value <= smaller(2.220446049250313e-13 * t6, t8 * 0.5);
  const double t10 = 0.0 < sign ? asset : cash;
  const double t11 = time_value < -t8 ? 1.0 : (!is9 && t10 <= price ? 2.0 : 0.0);
  const double status = expiry <= 0.0 ? 3.0 : t11;
  double t12 = 0;
  if (!is9) {
    const double moneyness = log_spot_over_strike + carry * expiry;
    const double t13 = fabs(moneyness);
    const bool is14 = 0.0 < t13;
    const double t15 = smaller(cash, asset);
    const double value = larger(2.3e-308, time_value / t15);
    const double t16 = 1.0 / t7;
    const double t17 = value * (t15 * t16);
    const double t18 = fabs(asset_less_cash) * t16;
    const double t19 = 1.0 / (2.0 * t17 + t18);
    const double room = (t10 - price) / t15;
    const double t20 = 2.0 * value * (t17 * t19) + (value - room) * (t18 * t19);
    const double t21 = 2.0 * t13;
    const double t22 = fabs(t20);
    const bool is23 = t22 < 0.1;
    double t24 = 0;
    if (!is23) {
      const double t25 = larger(2.3e-308, value * t19 * (t17 + 1.0) * (room * t19 * (t17 + t18)));
      const double t26 = log_ratio(0.25, t25);
      const double t27 = 4.330746750799873 - t26 * 0.5;
      const double t28 = sqrt(2.0 * (sqrt(t27 * t27 + t26 * 6.802721088435375) - t27));
      t24 = t28;
    }
    const double t29 = is23 ? t22 * 1.2533141373155001 : t24;
    const double t30 = t29 + (is14 ? sqrt(t29 * t29 + t21) : t29);
    const double t31 = t20 < 0.0 ? t21 / t30 : t30;
    const double t32 = t13 / t31;
    const double t33 = 0.0014 + t32 * (1.49 + 0.813 * t32) + 1.187 * t13 + 1.115 * t31;
    const double deviation_0 = is14 ? t31 + t31 * (t32 / t33) : t31;
    const double per_deviation = 1.0 / deviation_0;
    const double centre = times(t13, per_deviation);
    const double distance = fabs(centre);
    const double z = distance - deviation_0 * 0.5;
    const bool reflected = z < -0.5;
    const double t34 = reflected ? -z : z;
    const double t35 = reflected ? distance + distance : deviation_0;
    double t36 = 0;
    if (reflected) {
      const auto ratios = mills_pair(t34, t35);
      t36 = ratios.outer + ratios.inner;
    }
    const auto ratios_2 = mills_pair(t34, t35);
    const double t37 = reflected ? t36 : ratios_2.difference;
    const double t38 = log_ratio(t37, 2.5066282746310002 * (reflected ? room : value));
    const double t39 = t38 - z * z * 0.5;
    const double t40 = -t39 * ((reflected ? -t37 : t37) * per_deviation);
    const double t41 = z * (z + deviation_0);
    const double t42 = t40 * t41 + t39;
    const double t43 = t40 * t40 * (t41 * (t41 - 3.0) - deviation_0 * deviation_0);
    const double t44 = (t43 + t39 * (3.0 * t40 * t41 + 2.0 * t39)) * 0.16666666666666666;
    const double t45 = smaller(1.0, t40 * (1.0 + t42 * 0.5) / (1.0 + t42 + t44));
    const double deviation_1 = deviation_0 + deviation_0 * larger(-0.5, t45);
    const double per_deviation_2 = 1.0 / deviation_1;
    const double centre_2 = times(t13, per_deviation_2);
    const double distance_2 = fabs(centre_2);
    const double z_2 = distance_2 - deviation_1 * 0.5;
    const bool reflected_2 = z_2 < -0.5;
    const double t46 = reflected_2 ? -z_2 : z_2;
    const double t47 = reflected_2 ? distance_2 + distance_2 : deviation_1;
    double t48 = 0;
    if (reflected_2) {
      const auto ratios_3 = mills_pair(t46, t47);
      t48 = ratios_3.outer + ratios_3.inner;
    }
    const auto ratios_4 = mills_pair(t46, t47);
    const double t49 = reflected_2 ? t48 : ratios_4.difference;
    const double t50 = log_ratio(t49, 2.5066282746310002 * (reflected_2 ? room : value));
    const double t51 = t50 - z_2 * z_2 * 0.5;
    const double t52 = -t51 * ((reflected_2 ? -t49 : t49) * per_deviation_2);
    const double t53 = z_2 * (z_2 + deviation_1);
    const double t54 = t52 * t53 + t51;
    const double t55 = t52 * t52 * (t53 * (t53 - 3.0) - deviation_1 * deviation_1);
    const double t56 = (t55 + t51 * (3.0 * t52 * t53 + 2.0 * t51)) * 0.16666666666666666;
    const double t57 = smaller(1.0, t52 * (1.0 + t54 * 0.5) / (1.0 + t54 + t56));
    const double t58 = deviation_1 + deviation_1 * larger(-0.5, t57);
    const bool is59 = fabs(t58 - deviation_1) < 0.0001 * t58;
    double t60 = 0;
    if (!is59) {
      const double per_deviation_3 = 1.0 / t58;
      const double centre_3 = times(t13, per_deviation_3);
      const double distance_3 = fabs(centre_3);
      const double z_3 = distance_3 - t58 * 0.5;
      const bool reflected_3 = z_3 < -0.5;
      const double t61 = reflected_3 ? -z_3 : z_3;
      const double t62 = reflected_3 ? distance_3 + distance_3 : t58;
      double t63 = 0;
      if (reflected_3) {
        const auto ratios_5 = mills_pair(t61, t62);
        t63 = ratios_5.outer + ratios_5.inner;
      }
      const auto ratios_6 = mills_pair(t61, t62);
      const double t64 = reflected_3 ? t63 : ratios_6.difference;
      const double t65 = log_ratio(t64, 2.5066282746310002 * (reflected_3 ? room : value));
      const double t66 = t65 - z_3 * z_3 * 0.5;
      const double t67 = -t66 * ((reflected_3 ? -t64 : t64) * per_deviation_3);
      const double t68 = z_3 * (z_3 + t58);
      const double t69 = t67 * t68 + t66;
      const double t70 = t67 * t67 * (t68 * (t68 - 3.0) - t58 * t58) + t66 * (3.0 * t67 * t68 + 2.0 * t66);
      const double t71 = t67 * (1.0 + t69 * 0.5) / (1.0 + t69 + t70 * 0.16666666666666666);
      t60 = t58 + t58 * larger(-0.5, smaller(1.0, t71));
    }
    t12 = (is59 ? t58 : t60) / sqrt(expiry);
  }
  const double vol = nan_if(0.0 < status, is9 ? 0.0 : t12);
  const bool is72 = fabs(sign) == 1.0;
  const bool is73 = 0.0 < spot && spot < infinity<double>();
  const bool is74 = -infinity<double>() < rate && rate < infinity<double>();
  const bool is75 = -infinity<double>() < dividend && dividend < infinity<double>();
  const bool is76 = 0.0 <= strike && strike < infinity<double>();
  const bool is77 = -infinity<double>() < expiry && expiry < infinity<double>();
  const bool is78 = is72 && price == price && is73 && is74 && is75 && is76 && is77;
  const bool unusable = !is78;
  const bool is79 = is72 != (sign == sign) || price < -infinity<double>() || is73 != (spot == spot);
  const bool is80 = is79 || is74 != (rate == rate) || is75 != (dividend == dividend);
  const bool illegal = is80 || is76 != (strike == strike) || is77 != (expiry == expiry);

  implied_vol_outputs<double> out;
  out.vol = nan_if(unusable, vol);
  out.status = unusable ? 4.0 : status;
  out.illegal = illegal;
  return out;
}

GPUGREEKS_FUNCTION implied_vol_outputs<float> implied_vol(float sign, float price, float spot,
    float strike, float expiry, float rate, float dividend) {
  const float abs_strike = fabsf(strike);
  const float log_spot_over_strike = log_ratio(spot, abs_strike);
  const float t1 = expf(larger(-rate, -dividend) * expiry);
  const float carry = rate - dividend;
  const bool is2 = 0.0f < carry;
  const float t3 = -fabsf(carry) * expiry;
  const float t4 = expf(t3);
  const float asset_discount = t1 * (is2 ? 1.0f : t4);
  const float discount_spread = t1 * -expm1f(t3);
  const float t5 = asset_discount * (spot - abs_strike) + discount_spread * (is2 ? abs_strike : -abs_strike);
  const float asset = spot * asset_discount;
  const float discount = t1 * (is2 ? t4 : 1.0f);
  const float cash = abs_strike * discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f ? t5 : asset - cash;
  const float t6 = larger(0.0f, sign * asset_less_cash);
  const float time_value = price - t6;
  const float t7 = larger(cash, asset);
  const float t8 = 0.0f < t6 ? 4.7683716e-07f * t7 : 0.0f;
  const bool is9 = time_value <= smaller(0.00011920929f * t6, t8 * 0.5f);
  const float t10 = 0.0f < sign ? asset : cash;
  const float t11 = time_value < -t8 ? 1.0f : (!is9 && t10 <= price ? 2.0f : 0.0f);
  const float status = expiry <= 0.0f ? 3.0f : t11;
  float t12 = 0;
  if (!is9) {
    const float moneyness = log_spot_over_strike + carry * expiry;
    const float t13 = fabsf(moneyness);
    const bool is14 = 0.0f < t13;
    const float t15 = smaller(cash, asset);
    const float value = larger(1.2e-38f, time_value / t15);
    const float t16 = 1.0f / t7;
    const float t17 = value * (t15 * t16);
    const float t18 = fabsf(asset_less_cash) * t16;
    const float t19 = 1.0f / (2.0f * t17 + t18);
    const float room = (t10 - price) / t15;
    const float t20 = 2.0f * value * (t17 * t19) + (value - room) * (t18 * t19);
    const float t21 = 2.0f * t13;
    const float t22 = fabsf(t20);
    const bool is23 = t22 < 0.1f;
    float t24 = 0;
    if (!is23) {
      const float t25 = larger(1.2e-38f, value * t19 * (t17 + 1.0f) * (room * t19 * (t17 + t18)));
      const float t26 = log_ratio(0.25f, t25);
      const float t27 = 4.3307467f - t26 * 0.5f;
      t24 = sqrtf(2.0f * (sqrtf(t27 * t27 + t26 * 6.802721f) - t27));
    }
    const float t28 = is23 ? t22 * 1.2533141f : t24;
    const float t29 = t28 + (is14 ? sqrtf(t28 * t28 + t21) : t28);
    const float t30 = t20 < 0.0f ? t21 / t29 : t29;
    const float t31 = t13 / t30;
    const float t32 = 0.0014f + t31 * (1.49f + 0.813f * t31) + 1.187f * t13 + 1.115f * t30;
    const float deviation_0 = is14 ? t30 + t30 * (t31 / t32) : t30;
    const float per_deviation = 1.0f / deviation_0;
    const float centre = times(t13, per_deviation);
    const float distance = fabsf(centre);
    const float z = distance - deviation_0 * 0.5f;
    const bool reflected = z < -0.5f;
    const float t33 = reflected ? -z : z;
    const float t34 = reflected ? distance + distance : deviation_0;
    float t35 = 0;
    if (reflected) {
      const auto ratios = mills_pair(t33, t34);
      t35 = ratios.outer + ratios.inner;
    }
    const auto ratios_2 = mills_pair(t33, t34);
    const float t36 = reflected ? t35 : ratios_2.difference;
    const float t37 = log_ratio(t36, 2.5066283f * (reflected ? room : value)) - z * z * 0.5f;
    const float t38 = -t37 * ((reflected ? -t36 : t36) * per_deviation);
    const float t39 = z * (z + deviation_0);
    const float t40 = t38 * t39 + t37;
    const float t41 = t38 * t38 * (t39 * (t39 - 3.0f) - deviation_0 * deviation_0);
    const float t42 = (t41 + t37 * (3.0f * t38 * t39 + 2.0f * t37)) * 0.16666667f;
    const float t43 = smaller(1.0f, t38 * (1.0f + t40 * 0.5f) / (1.0f + t40 + t42));
    const float deviation_1 = deviation_0 + deviation_0 * larger(-0.5f, t43);
    const float per_deviation_2 = 1.0f / deviation_1;
    const float centre_2 = times(t13, per_deviation_2);
    const float distance_2 = fabsf(centre_2);
    const float z_2 = distance_2 - deviation_1 * 0.5f;
    const bool reflected_2 = z_2 < -0.5f;
    const float t44 = reflected_2 ? -z_2 : z_2;
    const float t45 = reflected_2 ? distance_2 + distance_2 : deviation_1;
    float t46 = 0;
    if (reflected_2) {
      const auto ratios_3 = mills_pair(t44, t45);
      t46 = ratios_3.outer + ratios_3.inner;
    }
    const auto ratios_4 = mills_pair(t44, t45);
    const float t47 = reflected_2 ? t46 : ratios_4.difference;
    const float t48 = log_ratio(t47, 2.5066283f * (reflected_2 ? room : value));
    const float t49 = t48 - z_2 * z_2 * 0.5f;
    const float t50 = -t49 * ((reflected_2 ? -t47 : t47) * per_deviation_2);
    const float t51 = z_2 * (z_2 + deviation_1);
    const float t52 = t50 * t51 + t49;
    const float t53 = t50 * t50 * (t51 * (t51 - 3.0f) - deviation_1 * deviation_1);
    const float t54 = (t53 + t49 * (3.0f * t50 * t51 + 2.0f * t49)) * 0.16666667f;
    const float t55 = smaller(1.0f, t50 * (1.0f + t52 * 0.5f) / (1.0f + t52 + t54));
    const float t56 = deviation_1 + deviation_1 * larger(-0.5f, t55);
    const bool is57 = fabsf(t56 - deviation_1) < 0.005f * t56;
    float t58 = 0;
    if (!is57) {
      const float per_deviation_3 = 1.0f / t56;
      const float centre_3 = times(t13, per_deviation_3);
      const float distance_3 = fabsf(centre_3);
      const float z_3 = distance_3 - t56 * 0.5f;
      const bool reflected_3 = z_3 < -0.5f;
      const float t59 = reflected_3 ? -z_3 : z_3;
      const float t60 = reflected_3 ? distance_3 + distance_3 : t56;
      float t61 = 0;
      if (reflected_3) {
        const auto ratios_5 = mills_pair(t59, t60);
        t61 = ratios_5.outer + ratios_5.inner;
      }
      const auto ratios_6 = mills_pair(t59, t60);
      const float t62 = reflected_3 ? t61 : ratios_6.difference;
      const float t63 = log_ratio(t62, 2.5066283f * (reflected_3 ? room : value));
      const float t64 = t63 - z_3 * z_3 * 0.5f;
      const float t65 = -t64 * ((reflected_3 ? -t62 : t62) * per_deviation_3);
      const float t66 = z_3 * (z_3 + t56);
      const float t67 = t65 * t66 + t64;
      const float t68 = t65 * t65 * (t66 * (t66 - 3.0f) - t56 * t56) + t64 * (3.0f * t65 * t66 + 2.0f * t64);
      const float t69 = t65 * (1.0f + t67 * 0.5f) / (1.0f + t67 + t68 * 0.16666667f);
      t58 = t56 + t56 * larger(-0.5f, smaller(1.0f, t69));
    }
    t12 = (is57 ? t56 : t58) / sqrtf(expiry);
  }
  const float vol = nan_if(0.0f < status, is9 ? 0.0f : t12);
  const bool is70 = fabsf(sign) == 1.0f;
  const bool is71 = 0.0f < spot && spot < infinity<float>();
  const bool is72 = -infinity<float>() < rate && rate < infinity<float>();
  const bool is73 = -infinity<float>() < dividend && dividend < infinity<float>();
  const bool is74 = 0.0f <= strike && strike < infinity<float>();
  const bool is75 = -infinity<float>() < expiry && expiry < infinity<float>();
  const bool is76 = is70 && price == price && is71 && is72 && is73 && is74 && is75;
  const bool unusable = !is76;
  const bool is77 = is70 != (sign == sign) || price < -infinity<float>() || is71 != (spot == spot);
  const bool is78 = is77 || is72 != (rate == rate) || is73 != (dividend == dividend);
  const bool illegal = is78 || is74 != (strike == strike) || is75 != (expiry == expiry);

  implied_vol_outputs<float> out;
  out.vol = nan_if(unusable, vol);
  out.status = unusable ? 4.0f : status;
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_IMPLIED_VOL_CUH
