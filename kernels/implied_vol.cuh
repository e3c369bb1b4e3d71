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
    const double t13 = smaller(cash, asset);
    const double value = larger(2.3e-308, time_value / t13);
    const double t14 = 1.0 / t7;
    const double t15 = value * (t13 * t14);
    const double t16 = fabs(asset_less_cash) * t14;
    const double t17 = 1.0 / (2.0 * t15 + t16);
    const double room = (t10 - price) / t13;
    const double t18 = 2.0 * value * (t15 * t17) + (value - room) * (t16 * t17);
    const double moneyness = log_spot_over_strike + carry * expiry;
    const double t19 = fabs(moneyness);
    const double t20 = 2.0 * t19;
    const double t21 = fabs(t18);
    const bool is22 = t21 < 0.1;
    double t23 = 0;
    if (!is22) {
      const double t24 = larger(2.3e-308, value * t17 * (t15 + 1.0) * (room * t17 * (t15 + t16)));
      const double t25 = log_ratio(0.25, t24);
      const double t26 = 4.330746750799873 - t25 * 0.5;
      const double t27 = sqrt(2.0 * (sqrt(t26 * t26 + t25 * 6.802721088435375) - t26));
      t23 = t27;
    }
    const double t28 = is22 ? t21 * 1.2533141373155001 : t23;
    const double t29 = t28 + (0.0 < t19 ? sqrt(t28 * t28 + t20) : t28);
    const double deviation_0 = t18 < 0.0 ? t20 / t29 : t29;
    const double per_deviation = 1.0 / deviation_0;
    const double centre = times(t19, per_deviation);
    const double distance = fabs(centre);
    const double z = distance - deviation_0 * 0.5;
    const bool reflected = z < -0.5;
    const double t30 = reflected ? -z : z;
    const double t31 = reflected ? distance + distance : deviation_0;
    double t32 = 0;
    if (reflected) {
      const auto ratios = mills_pair(t30, t31);
      t32 = ratios.outer + ratios.inner;
    }
    const auto ratios_2 = mills_pair(t30, t31);
    const double t33 = reflected ? t32 : ratios_2.difference;
    const double t34 = log_ratio(t33, 2.5066282746310002 * (reflected ? room : value));
    const double t35 = t34 - z * z * 0.5;
    const double t36 = -t35 * ((reflected ? -t33 : t33) * per_deviation);
    const double t37 = z * (z + deviation_0);
    const double t38 = t36 * t37 + t35;
    const double t39 = t36 * t36 * (t37 * (t37 - 3.0) - deviation_0 * deviation_0);
    const double t40 = (t39 + t35 * (3.0 * t36 * t37 + 2.0 * t35)) * 0.16666666666666666;
    const double t41 = smaller(1.0, t36 * (1.0 + t38 * 0.5) / (1.0 + t38 + t40));
    const double deviation_1 = deviation_0 + deviation_0 * larger(-0.5, t41);
    const double per_deviation_2 = 1.0 / deviation_1;
    const double centre_2 = times(t19, per_deviation_2);
    const double distance_2 = fabs(centre_2);
    const double z_2 = distance_2 - deviation_1 * 0.5;
    const bool reflected_2 = z_2 < -0.5;
    const double t42 = reflected_2 ? -z_2 : z_2;
    const double t43 = reflected_2 ? distance_2 + distance_2 : deviation_1;
    double t44 = 0;
    if (reflected_2) {
      const auto ratios_3 = mills_pair(t42, t43);
      t44 = ratios_3.outer + ratios_3.inner;
    }
    const auto ratios_4 = mills_pair(t42, t43);
    const double t45 = reflected_2 ? t44 : ratios_4.difference;
    const double t46 = log_ratio(t45, 2.5066282746310002 * (reflected_2 ? room : value));
    const double t47 = t46 - z_2 * z_2 * 0.5;
    const double t48 = -t47 * ((reflected_2 ? -t45 : t45) * per_deviation_2);
    const double t49 = z_2 * (z_2 + deviation_1);
    const double t50 = t48 * t49 + t47;
    const double t51 = t48 * t48 * (t49 * (t49 - 3.0) - deviation_1 * deviation_1);
    const double t52 = (t51 + t47 * (3.0 * t48 * t49 + 2.0 * t47)) * 0.16666666666666666;
    const double t53 = smaller(1.0, t48 * (1.0 + t50 * 0.5) / (1.0 + t50 + t52));
    const double deviation_2 = deviation_1 + deviation_1 * larger(-0.5, t53);
    const double per_deviation_3 = 1.0 / deviation_2;
    const double centre_3 = times(t19, per_deviation_3);
    const double distance_3 = fabs(centre_3);
    const double z_3 = distance_3 - deviation_2 * 0.5;
    const bool reflected_3 = z_3 < -0.5;
    const double t54 = reflected_3 ? -z_3 : z_3;
    const double t55 = reflected_3 ? distance_3 + distance_3 : deviation_2;
    double t56 = 0;
    if (reflected_3) {
      const auto ratios_5 = mills_pair(t54, t55);
      t56 = ratios_5.outer + ratios_5.inner;
    }
    const auto ratios_6 = mills_pair(t54, t55);
    const double t57 = reflected_3 ? t56 : ratios_6.difference;
    const double t58 = log_ratio(t57, 2.5066282746310002 * (reflected_3 ? room : value));
    const double t59 = t58 - z_3 * z_3 * 0.5;
    const double t60 = -t59 * ((reflected_3 ? -t57 : t57) * per_deviation_3);
    const double t61 = z_3 * (z_3 + deviation_2);
    const double t62 = t60 * t61 + t59;
    const double t63 = t60 * t60 * (t61 * (t61 - 3.0) - deviation_2 * deviation_2);
    const double t64 = (t63 + t59 * (3.0 * t60 * t61 + 2.0 * t59)) * 0.16666666666666666;
    const double t65 = smaller(1.0, t60 * (1.0 + t62 * 0.5) / (1.0 + t62 + t64));
    const double t66 = (deviation_2 + deviation_2 * larger(-0.5, t65)) / sqrt(expiry);
    t12 = t66;
  }
  const double vol = nan_if(0.0 < status, is9 ? 0.0 : t12);
  const bool is67 = fabs(sign) == 1.0;
  const bool is68 = 0.0 < spot && spot < infinity<double>();
  const bool is69 = -infinity<double>() < rate && rate < infinity<double>();
  const bool is70 = -infinity<double>() < dividend && dividend < infinity<double>();
  const bool is71 = 0.0 <= strike && strike < infinity<double>();
  const bool is72 = -infinity<double>() < expiry && expiry < infinity<double>();
  const bool is73 = is67 && price == price && is68 && is69 && is70 && is71 && is72;
  const bool unusable = !is73;
  const bool is74 = is67 != (sign == sign) || price < -infinity<double>() || is68 != (spot == spot);
  const bool is75 = is74 || is69 != (rate == rate) || is70 != (dividend == dividend);
  const bool illegal = is75 || is71 != (strike == strike) || is72 != (expiry == expiry);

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
    const float t13 = smaller(cash, asset);
    const float value = larger(1.2e-38f, time_value / t13);
    const float t14 = 1.0f / t7;
    const float t15 = value * (t13 * t14);
    const float t16 = fabsf(asset_less_cash) * t14;
    const float t17 = 1.0f / (2.0f * t15 + t16);
    const float room = (t10 - price) / t13;
    const float t18 = 2.0f * value * (t15 * t17) + (value - room) * (t16 * t17);
    const float moneyness = log_spot_over_strike + carry * expiry;
    const float t19 = fabsf(moneyness);
    const float t20 = 2.0f * t19;
    const float t21 = fabsf(t18);
    const bool is22 = t21 < 0.1f;
    float t23 = 0;
    if (!is22) {
      const float t24 = larger(1.2e-38f, value * t17 * (t15 + 1.0f) * (room * t17 * (t15 + t16)));
      const float t25 = log_ratio(0.25f, t24);
      const float t26 = 4.3307467f - t25 * 0.5f;
      t23 = sqrtf(2.0f * (sqrtf(t26 * t26 + t25 * 6.802721f) - t26));
    }
    const float t27 = is22 ? t21 * 1.2533141f : t23;
    const float t28 = t27 + (0.0f < t19 ? sqrtf(t27 * t27 + t20) : t27);
    const float deviation_0 = t18 < 0.0f ? t20 / t28 : t28;
    const float per_deviation = 1.0f / deviation_0;
    const float centre = times(t19, per_deviation);
    const float distance = fabsf(centre);
    const float z = distance - deviation_0 * 0.5f;
    const bool reflected = z < -0.5f;
    const float t29 = reflected ? -z : z;
    const float t30 = reflected ? distance + distance : deviation_0;
    float t31 = 0;
    if (reflected) {
      const auto ratios = mills_pair(t29, t30);
      t31 = ratios.outer + ratios.inner;
    }
    const auto ratios_2 = mills_pair(t29, t30);
    const float t32 = reflected ? t31 : ratios_2.difference;
    const float t33 = log_ratio(t32, 2.5066283f * (reflected ? room : value)) - z * z * 0.5f;
    const float t34 = -t33 * ((reflected ? -t32 : t32) * per_deviation);
    const float t35 = z * (z + deviation_0);
    const float t36 = t34 * t35 + t33;
    const float t37 = t34 * t34 * (t35 * (t35 - 3.0f) - deviation_0 * deviation_0);
    const float t38 = (t37 + t33 * (3.0f * t34 * t35 + 2.0f * t33)) * 0.16666667f;
    const float t39 = smaller(1.0f, t34 * (1.0f + t36 * 0.5f) / (1.0f + t36 + t38));
    const float deviation_1 = deviation_0 + deviation_0 * larger(-0.5f, t39);
    const float per_deviation_2 = 1.0f / deviation_1;
    const float centre_2 = times(t19, per_deviation_2);
    const float distance_2 = fabsf(centre_2);
    const float z_2 = distance_2 - deviation_1 * 0.5f;
    const bool reflected_2 = z_2 < -0.5f;
    const float t40 = reflected_2 ? -z_2 : z_2;
    const float t41 = reflected_2 ? distance_2 + distance_2 : deviation_1;
    float t42 = 0;
    if (reflected_2) {
      const auto ratios_3 = mills_pair(t40, t41);
      t42 = ratios_3.outer + ratios_3.inner;
    }
    const auto ratios_4 = mills_pair(t40, t41);
    const float t43 = reflected_2 ? t42 : ratios_4.difference;
    const float t44 = log_ratio(t43, 2.5066283f * (reflected_2 ? room : value));
    const float t45 = t44 - z_2 * z_2 * 0.5f;
    const float t46 = -t45 * ((reflected_2 ? -t43 : t43) * per_deviation_2);
    const float t47 = z_2 * (z_2 + deviation_1);
    const float t48 = t46 * t47 + t45;
    const float t49 = t46 * t46 * (t47 * (t47 - 3.0f) - deviation_1 * deviation_1);
    const float t50 = (t49 + t45 * (3.0f * t46 * t47 + 2.0f * t45)) * 0.16666667f;
    const float t51 = smaller(1.0f, t46 * (1.0f + t48 * 0.5f) / (1.0f + t48 + t50));
    const float deviation_2 = deviation_1 + deviation_1 * larger(-0.5f, t51);
    const float per_deviation_3 = 1.0f / deviation_2;
    const float centre_3 = times(t19, per_deviation_3);
    const float distance_3 = fabsf(centre_3);
    const float z_3 = distance_3 - deviation_2 * 0.5f;
    const bool reflected_3 = z_3 < -0.5f;
    const float t52 = reflected_3 ? -z_3 : z_3;
    const float t53 = reflected_3 ? distance_3 + distance_3 : deviation_2;
    float t54 = 0;
    if (reflected_3) {
      const auto ratios_5 = mills_pair(t52, t53);
      t54 = ratios_5.outer + ratios_5.inner;
    }
    const auto ratios_6 = mills_pair(t52, t53);
    const float t55 = reflected_3 ? t54 : ratios_6.difference;
    const float t56 = log_ratio(t55, 2.5066283f * (reflected_3 ? room : value));
    const float t57 = t56 - z_3 * z_3 * 0.5f;
    const float t58 = -t57 * ((reflected_3 ? -t55 : t55) * per_deviation_3);
    const float t59 = z_3 * (z_3 + deviation_2);
    const float t60 = t58 * t59 + t57;
    const float t61 = t58 * t58 * (t59 * (t59 - 3.0f) - deviation_2 * deviation_2);
    const float t62 = (t61 + t57 * (3.0f * t58 * t59 + 2.0f * t57)) * 0.16666667f;
    const float t63 = smaller(1.0f, t58 * (1.0f + t60 * 0.5f) / (1.0f + t60 + t62));
    const float t64 = (deviation_2 + deviation_2 * larger(-0.5f, t63)) / sqrtf(expiry);
    t12 = t64;
  }
  const float vol = nan_if(0.0f < status, is9 ? 0.0f : t12);
  const bool is65 = fabsf(sign) == 1.0f;
  const bool is66 = 0.0f < spot && spot < infinity<float>();
  const bool is67 = -infinity<float>() < rate && rate < infinity<float>();
  const bool is68 = -infinity<float>() < dividend && dividend < infinity<float>();
  const bool is69 = 0.0f <= strike && strike < infinity<float>();
  const bool is70 = -infinity<float>() < expiry && expiry < infinity<float>();
  const bool is71 = is65 && price == price && is66 && is67 && is68 && is69 && is70;
  const bool unusable = !is71;
  const bool is72 = is65 != (sign == sign) || price < -infinity<float>() || is66 != (spot == spot);
  const bool is73 = is72 || is67 != (rate == rate) || is68 != (dividend == dividend);
  const bool illegal = is73 || is69 != (strike == strike) || is70 != (expiry == expiry);

  implied_vol_outputs<float> out;
  out.vol = nan_if(unusable, vol);
  out.status = unusable ? 4.0f : status;
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_IMPLIED_VOL_CUH
