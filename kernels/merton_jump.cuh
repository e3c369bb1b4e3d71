// gpugreeks::merton_jump, for float and double, on the device and on the host.
// Printed from the Python formula; do not edit. Outputs that are not read cost nothing.
// Never compile it with fast-math.

#ifndef GPUGREEKS_HELPERS
#define GPUGREEKS_HELPERS

#ifdef __CUDACC__
#define GPUGREEKS_FUNCTION __host__ __device__ inline
#else
#define GPUGREEKS_FUNCTION inline
#endif
#ifndef __CUDACC_RTC__
#include <math.h>
#endif

namespace gpugreeks {

#ifdef __CUDA_ARCH__
template <typename T> GPUGREEKS_FUNCTION T infinity() { return __int_as_float(0x7f800000); }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return __int_as_float(0x7fc00000); }
#else
template <typename T> GPUGREEKS_FUNCTION T infinity() { return INFINITY; }
template <typename T> GPUGREEKS_FUNCTION T not_a_number() { return NAN; }
#endif
template <typename T> GPUGREEKS_FUNCTION bool is_nan(T x) { return x != x; }
template <typename T> GPUGREEKS_FUNCTION T nan_if(bool c, T x) { return c ? not_a_number<T>() : x; }
template <typename T> GPUGREEKS_FUNCTION T larger(T a, T b) { return a > b ? a : b; }
template <typename T> GPUGREEKS_FUNCTION T smaller(T a, T b) { return a < b ? a : b; }

GPUGREEKS_FUNCTION double mantissa(double x) { int e; return frexp(x, &e); }
GPUGREEKS_FUNCTION double exponent(double x) { int e; frexp(x, &e); return double(e); }

GPUGREEKS_FUNCTION float mantissa(float x) { int e; return frexpf(x, &e); }
GPUGREEKS_FUNCTION float exponent(float x) { int e; frexpf(x, &e); return float(e); }

// A product that is zero where the weight is, even if the factor is infinite.
GPUGREEKS_FUNCTION double times(double weight, double factor) {
  return weight == 0.0 ? 0.0 : weight * factor;
}

GPUGREEKS_FUNCTION float times(float weight, float factor) {
  return weight == 0.0f ? 0.0f : weight * factor;
}

// ln(a / b), accurate near a = b and free of overflow.
GPUGREEKS_FUNCTION double log_ratio(double a, double b) {
  const double t1 = mantissa(a);
  const double t2 = mantissa(b);
  const bool is3 = t1 * 1.4142135623730951 < t2;
  const bool is4 = t2 < t1 * 0.7071067811865476;
  const double t5 = exponent(a) - exponent(b);
  const double t6 = is4 ? t5 + 1.0 : t5;
  const double t7 = is3 ? t1 + t1 : t1;
  const double t8 = is4 ? t2 + t2 : t2;
  const double t9 = (t7 - t8) / (t7 + t8);
  const double t10 = t9 * t9;
  const double t11 = t10 * t10;
  const double t12 = fma(fma(0.15314033295099747, t11, 0.22222198560884446), t11, 0.3999999999941415);
  const double t13 = fma(fma(0.14796127595282332, t11, 0.18183564981675324), t11, 0.28571428742505356);
  const double t14 = fma(t9 * t10, fma(t12, t10, fma(t13, t11, 0.6666666666666734)), t9 + t9);
  const double t15 = b == 0.0 ? infinity<double>() : fma(is3 ? t6 - 1.0 : t6, 0.6931471805599453, t14);
  return t15;
}

GPUGREEKS_FUNCTION float log_ratio(float a, float b) {
  const float t1 = mantissa(a);
  const float t2 = mantissa(b);
  const bool is3 = t1 * 1.4142135f < t2;
  const bool is4 = t2 < t1 * 0.70710677f;
  const float t5 = exponent(a) - exponent(b);
  const float t6 = is4 ? t5 + 1.0f : t5;
  const float t7 = is3 ? t1 + t1 : t1;
  const float t8 = is4 ? t2 + t2 : t2;
  const float t9 = (t7 - t8) / (t7 + t8);
  const float t10 = t9 * t9;
  const float t11 = fmaf(0.39977533f, t10, fmaf(0.2987194f, t10 * t10, 0.66666776f));
  const float t12 = fmaf(is3 ? t6 - 1.0f : t6, 0.6931472f, fmaf(t9 * t10, t11, t9 + t9));
  return b == 0.0f ? infinity<float>() : t12;
}

// Mills' ratio, the normal tail over the normal density, for z >= -0.5.
GPUGREEKS_FUNCTION double mills(double z) {
  const double t1 = smaller(1000000000.0, z);
  const double t2 = fma(fma(4.762985994965875e-07, t1, 1.4850207272512522e-05), t1, 0.0002264032382474509);
  const double t3 = fma(fma(t2, t1, 0.002199485571349835), t1, 0.014984740399973082);
  const double t4 = fma(fma(t3, t1, 0.07455248194186453), t1, 0.27403571203787974);
  const double t5 = fma(fma(t4, t1, 0.7358781280710327), t1, 1.3878072893492601);
  const double t6 = fma(fma(t5, t1, 1.6749291052242203), t1, 1.0);
  const double t7 = fma(fma(4.7629859948490873e-07, t1, 1.485020727610287e-05), t1, 0.0002254506406147061);
  const double t8 = fma(fma(t7, t1, 0.0021697851853985563), t1, 0.014536695717301146);
  const double t9 = fma(fma(t8, t1, 0.07030204718028008), t1, 0.246294295130946);
  const double t10 = fma(fma(t9, t1, 0.6076806970894028), t1, 0.9730198458653455);
  return t6 / fma(z, t6, fma(t10, t1, 0.7978845608028654));
}

GPUGREEKS_FUNCTION float mills(float z) {
  const float t1 = smaller(5000.0f, z);
  const float t2 = fmaf(fmaf(0.0021575931f, t1, 0.02722503f), t1, 0.16073732f);
  const float t3 = fmaf(fmaf(fmaf(t2, t1, 0.54500437f), t1, 1.0653938f), t1, 1.0f);
  const float t4 = fmaf(fmaf(0.0021577852f, t1, 0.027213003f), t1, 0.15671448f);
  const float t5 = fmaf(z, t3, fmaf(fmaf(t4, t1, 0.486681f), t1, 0.7978846f));
  return t3 / t5;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_HELPERS

#ifndef GPUGREEKS_MERTON_JUMP_CUH
#define GPUGREEKS_MERTON_JUMP_CUH

namespace gpugreeks {

template <typename T> struct merton_jump_outputs {
  T price, delta, gamma, vega, theta, rho, crho, vanna, charm, speed, colour, zomma, vomma;
  bool illegal;  // an input broke a rule, and every output is NaN
};

GPUGREEKS_FUNCTION merton_jump_outputs<double> merton_jump(double sign, double spot,
    double strike, double expiry, double vol, double rate, double jump_intensity,
    double jump_fraction, double dividend) {
  const bool is1 = fabs(sign) == 1.0;
  const bool is2 = 0.0 < spot && spot < infinity<double>();
  const bool is3 = -infinity<double>() < rate && rate < infinity<double>();
  const bool is4 = is1 != (sign == sign) || is2 != (spot == spot) || is3 != (rate == rate);
  const bool is5 = 0.0 <= jump_intensity && jump_intensity < infinity<double>();
  const bool is6 = 0.0 <= jump_fraction && jump_fraction < 1.0;
  const bool is7 = is4 || is5 != (jump_intensity == jump_intensity) || is6 != (jump_fraction == jump_fraction);
  const bool is8 = -infinity<double>() < dividend && dividend < infinity<double>();
  const bool is9 = 0.0 <= vol && vol < infinity<double>();
  const bool is10 = is7 || is8 != (dividend == dividend) || is9 != (vol == vol);
  const bool is11 = 0.0 <= strike && strike < infinity<double>();
  const bool is12 = 0.0 <= expiry && expiry < infinity<double>();
  const bool is13 = is10 || is11 != (strike == strike) || is12 != (expiry == expiry);
  const bool is14 = 150.0 < jump_intensity * expiry;
  const bool illegal = is13 || is14;
  const bool is15 = is1 && is2 && is3 && is5 && is6 && is8 && is9 && is11 && is12;
  const bool unusable = !is15 || is14;
  const double abs_strike = fabs(strike);
  const double log_spot_over_strike = log_ratio(spot, abs_strike);
  const double carry = rate - dividend;
  const double abs_expiry = fabs(expiry);
  const double t16 = larger(1e-60, abs_expiry);
  const double moneyness = log_spot_over_strike + carry * t16;
  const bool forward_above_strike = 0.0 < moneyness;
  const double t17 = forward_above_strike ? -1.0 : 1.0;
  const bool is18 = sign == t17;
  const double t19 = -rate;
  const double t20 = -dividend;
  const double t21 = exp(larger(t19, t20) * t16);
  const bool is22 = 0.0 < carry;
  const double t23 = -fabs(carry) * t16;
  const double t24 = exp(t23);
  const double asset_discount = t21 * (is22 ? 1.0 : t24);
  const double discount_spread = t21 * -expm1(t23);
  const double t25 = asset_discount * (spot - abs_strike) + discount_spread * (is22 ? abs_strike : -abs_strike);
  const double asset = spot * asset_discount;
  const double discount = t21 * (is22 ? t24 : 1.0);
  const double cash = abs_strike * discount;
  const double asset_less_cash = fabs(log_spot_over_strike) < 0.5 ? t25 : asset - cash;
  const double abs_jump_intensity = fabs(jump_intensity);
  const double t26 = abs_jump_intensity * t16;
  const double t27 = smaller(300.0, t26 + 10.0 * sqrt(fabs(t26)) + 22.0);
  const double t28 = exp(-0.5 * t26);
  const bool is29 = 0.0 < abs_jump_intensity;
  const double abs_jump_fraction = fabs(jump_fraction);
  const double years_per_jump = is29 ? abs_jump_fraction / abs_jump_intensity : 0.0;
  const double diffusion_years_by_expiry = is29 ? 1.0 - abs_jump_fraction : 1.0;
  const double diffusion_years = t16 * diffusion_years_by_expiry;
  const double abs_vol = fabs(vol);
  const double t30 = larger(1e-30, abs_vol);
  const double t31 = forward_above_strike ? cash : asset;
  const double t32 = larger(0.0, t17 * asset_less_cash);
  const bool is_call = 0.0 < t17;
  const double log_spot_over_strike_by_spot = 1.0 / spot;
  const double t33 = exp(t20 * t16);
  const double asset_discount_by_expiry = t33 * t20;
  const double asset_by_expiry = spot * asset_discount_by_expiry;
  const double t34 = -t17;
  const double t35 = exp(t19 * t16);
  const double discount_by_expiry = t35 * t19;
  const double cash_by_expiry = abs_strike * discount_by_expiry;
  const double t36 = 0.5 * diffusion_years_by_expiry;
  const double discount_by_rate = t35 * -t16;
  const double cash_by_rate = abs_strike * discount_by_rate;
  const double asset_discount_by_carry = t33 * t16;
  const double asset_by_carry = spot * asset_discount_by_carry;
  const double t37 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const double log_spot_over_strike_by_spot_spot = -t37;
  double t38 = 0;
  double t39 = 0;
  double gamma = 0;
  double vega = 0;
  double t40 = 0;
  double t41 = 0;
  double t42 = 0;
  double vanna = 0;
  double t43 = 0;
  double speed = 0;
  double t44 = 0;
  double zomma = 0;
  double vomma = 0;
  double t45 = 1;
  double t46 = 1;
  for (double t47 = 0; t47 < t27; ++t47) {
    const double t48 = t47 == 0.0 ? t28 : 1.0;
    t45 *= 0.0 < t47 ? t26 / t47 : t48;
    const double t49 = t28 * t45;
    const double t50 = sqrt(diffusion_years + t47 * years_per_jump);
    const double t51 = t30 * t50;
    const double per_deviation = 1.0 / t51;
    const double centre = times(moneyness, per_deviation);
    const double distance = fabs(centre);
    const double t52 = t51 * 0.5;
    const double z = distance - t52;
    const bool reflected = z < -0.5;
    const double d1 = centre + t52;
    const double density = exp(-0.5 * d1 * d1) * 0.3989422804014327;
    const double height = asset * density;
    const double t53 = smaller(1000000000.0, reflected ? distance + distance : t51);
    const double t54 = smaller(1000000000.0, reflected ? -z : z);
    const double t55 = t54 + t53;
    const double t56 = fma(4.762985994965875e-07, t54, 1.4850207272512522e-05);
    const double t57 = fma(t56, t54, 0.0002264032382474509);
    const double t58 = fma(t57, t54, 0.002199485571349835);
    const double t59 = fma(fma(fma(4.762985994965875e-07, t55, t56), t55, t57), t55, t58);
    const double t60 = fma(t58, t54, 0.014984740399973082);
    const double t61 = fma(t60, t54, 0.07455248194186453);
    const double t62 = fma(t61, t54, 0.27403571203787974);
    const double t63 = fma(t62, t54, 0.7358781280710327);
    const double t64 = fma(fma(fma(fma(t59, t55, t60), t55, t61), t55, t62), t55, t63);
    const double t65 = fma(t63, t54, 1.3878072893492601);
    const double t66 = fma(t65, t54, 1.6749291052242203);
    const double t67 = fma(fma(t64, t55, t65), t55, t66);
    const double t68 = fma(t66, t54, 1.0);
    const double t69 = fma(t53, t67, t68);
    const double t70 = fma(4.7629859948490873e-07, t54, 1.485020727610287e-05);
    const double t71 = fma(t70, t54, 0.0002254506406147061);
    const double t72 = fma(t71, t54, 0.0021697851853985563);
    const double t73 = fma(fma(fma(4.7629859948490873e-07, t55, t70), t55, t71), t55, t72);
    const double t74 = fma(t72, t54, 0.014536695717301146);
    const double t75 = fma(t74, t54, 0.07030204718028008);
    const double t76 = fma(t75, t54, 0.246294295130946);
    const double t77 = fma(t76, t54, 0.6076806970894028);
    const double t78 = fma(fma(fma(fma(t73, t55, t74), t55, t75), t55, t76), t55, t77);
    const double t79 = fma(t77, t54, 0.9730198458653455);
    const double t80 = fma(t78, t55, t79);
    const double t81 = fma(t79, t54, 0.7978845608028654);
    const double t82 = fma(t55, t69, fma(t53, t80, t81));
    const double t83 = fma(t54, t68, t81);
    const double t84 = 1.0 / (t82 * t83);
    const double mills_far = t69 * (t84 * t83);
    const double mills_near = t68 * t82 * t84;
    const double mills_difference = t53 * (fma(t68, t69 + t80, -t81 * t67) * t84);
    const double time_value = reflected ? t31 - height * (mills_far + mills_near) : height * mills_difference;
    const double black_price = t32 + time_value;
    const double asset_tail = density * (forward_above_strike ? mills_far : mills_near);
    const double t85 = is_call != (forward_above_strike || reflected) ? asset_tail : 1.0 - asset_tail;
    const double asset_weight = t17 * t85;
    const double black_price_by_spot = asset_weight * asset_discount;
    const double t86 = t17 * d1;
    const double t87 = exp(-0.5 * t86 * t86) * 0.3989422804014327;
    const double centre_by_spot = times(log_spot_over_strike_by_spot, per_deviation);
    const double t88 = t17 * centre_by_spot;
    const double asset_weight_by_spot = t17 * times(t87, t88);
    const double black_price_by_spot_spot = asset_discount * asset_weight_by_spot;
    const double black_price_by_vol = times(height, t50);
    t46 *= 1.0 < t47 ? t26 / (t47 - 1.0) : t48;
    const double t89 = ((t47 < 1.0 ? 0.0 : t28 * t46) - t49) * abs_jump_intensity;
    const double d2 = centre - t52;
    const double t90 = t17 * d2;
    const double t91 = exp(-0.5 * t90 * t90) * 0.3989422804014327 * mills(fabs(t90));
    const double t92 = t34 * (0.0 < t90 ? 1.0 - t91 : t91);
    const double t93 = t30 * (t36 * (1.0 / t50));
    const double black_price_by_expiry = asset_weight * asset_by_expiry + t92 * cash_by_expiry + times(height, t93);
    const double black_price_by_rate = t92 * cash_by_rate;
    const double black_price_by_carry = asset_weight * asset_by_carry;
    const double t94 = -(per_deviation * per_deviation);
    const double per_deviation_by_vol = t94 * t50;
    const double centre_by_vol = times(moneyness, per_deviation_by_vol);
    const double d1_by_vol = centre_by_vol + 0.5 * t50;
    const double t95 = t17 * d1_by_vol;
    const double asset_weight_by_vol = t17 * times(t87, t95);
    const double black_price_by_spot_vol = asset_discount * asset_weight_by_vol;
    const double per_deviation_by_expiry = t94 * t93;
    const double centre_by_expiry = times(carry, per_deviation) + times(moneyness, per_deviation_by_expiry);
    const double d1_by_expiry = centre_by_expiry + 0.5 * t93;
    const double t96 = t17 * d1_by_expiry;
    const double asset_weight_by_expiry = t17 * times(t87, t96);
    const double black_price_by_spot_expiry = asset_discount * asset_weight_by_expiry + asset_weight * asset_discount_by_expiry;
    const double t97 = black_price_by_spot * t89 + t49 * black_price_by_spot_expiry;
    const double centre_by_spot_spot = times(log_spot_over_strike_by_spot_spot, per_deviation);
    const double t98 = times(times(t87, -times(t86, t88)), t88) + times(t87, t17 * centre_by_spot_spot);
    const double asset_weight_by_spot_spot = t17 * t98;
    const double black_price_by_spot_spot_spot = asset_discount * asset_weight_by_spot_spot;
    const double centre_by_spot_expiry = times(log_spot_over_strike_by_spot, per_deviation_by_expiry);
    const double t99 = times(times(t87, -times(t86, t96)), t88) + times(t87, t17 * centre_by_spot_expiry);
    const double asset_weight_by_spot_expiry = t17 * t99;
    const double black_price_by_spot_spot_expiry = asset_weight_by_spot * asset_discount_by_expiry + asset_discount * asset_weight_by_spot_expiry;
    const double t100 = black_price_by_spot_spot * t89 + t49 * black_price_by_spot_spot_expiry;
    const double centre_by_spot_vol = times(log_spot_over_strike_by_spot, per_deviation_by_vol);
    const double t101 = times(times(t87, -times(t86, t95)), t88) + times(t87, t17 * centre_by_spot_vol);
    const double asset_weight_by_spot_vol = t17 * t101;
    const double black_price_by_spot_spot_vol = asset_discount * asset_weight_by_spot_vol;
    const double density_by_vol = times(density, -times(d1, d1_by_vol));
    const double height_by_vol = asset * density_by_vol;
    const double black_price_by_vol_vol = times(height_by_vol, t50);
    t38 += t49 * black_price;
    t39 += t49 * black_price_by_spot;
    gamma += t49 * black_price_by_spot_spot;
    vega += t49 * black_price_by_vol;
    t40 += black_price * t89 + t49 * black_price_by_expiry;
    t41 += t49 * black_price_by_rate;
    t42 += t49 * black_price_by_carry;
    vanna += t49 * black_price_by_spot_vol;
    t43 += t97;
    speed += t49 * black_price_by_spot_spot_spot;
    t44 += t100;
    zomma += t49 * black_price_by_spot_spot_vol;
    vomma += t49 * black_price_by_vol_vol;
  }
  const double price = (is18 ? 0.0 : sign * asset_less_cash) + t38;
  const double delta = (is18 ? 0.0 : sign * asset_discount) + t39;
  const double asset_less_cash_by_expiry = asset_by_expiry - cash_by_expiry;
  const double theta = -((is18 ? 0.0 : sign * asset_less_cash_by_expiry) + t40);
  const double asset_less_cash_by_rate = -cash_by_rate;
  const double rho = (is18 ? 0.0 : sign * asset_less_cash_by_rate) + t41;
  const double crho = (is18 ? 0.0 : sign * asset_by_carry) + t42;
  const double charm = -((is18 ? 0.0 : sign * asset_discount_by_expiry) + t43);
  const double colour = -t44;

  merton_jump_outputs<double> out;
  out.price = nan_if(unusable, price);
  out.delta = nan_if(unusable, delta);
  out.gamma = nan_if(unusable, gamma);
  out.vega = nan_if(unusable, vega);
  out.theta = nan_if(unusable, theta);
  out.rho = nan_if(unusable, rho);
  out.crho = nan_if(unusable, crho);
  out.vanna = nan_if(unusable, vanna);
  out.charm = nan_if(unusable, charm);
  out.speed = nan_if(unusable, speed);
  out.colour = nan_if(unusable, colour);
  out.zomma = nan_if(unusable, zomma);
  out.vomma = nan_if(unusable, vomma);
  out.illegal = illegal;
  return out;
}

GPUGREEKS_FUNCTION merton_jump_outputs<float> merton_jump(float sign, float spot, float strike,
    float expiry, float vol, float rate, float jump_intensity, float jump_fraction,
    float dividend) {
  const bool is1 = fabsf(sign) == 1.0f;
  const bool is2 = 0.0f < spot && spot < infinity<float>();
  const bool is3 = -infinity<float>() < rate && rate < infinity<float>();
  const bool is4 = is1 != (sign == sign) || is2 != (spot == spot) || is3 != (rate == rate);
  const bool is5 = 0.0f <= jump_intensity && jump_intensity < infinity<float>();
  const bool is6 = 0.0f <= jump_fraction && jump_fraction < 1.0f;
  const bool is7 = is4 || is5 != (jump_intensity == jump_intensity) || is6 != (jump_fraction == jump_fraction);
  const bool is8 = -infinity<float>() < dividend && dividend < infinity<float>();
  const bool is9 = 0.0f <= vol && vol < infinity<float>();
  const bool is10 = is7 || is8 != (dividend == dividend) || is9 != (vol == vol);
  const bool is11 = 0.0f <= strike && strike < infinity<float>();
  const bool is12 = 0.0f <= expiry && expiry < infinity<float>();
  const bool is13 = is10 || is11 != (strike == strike) || is12 != (expiry == expiry);
  const bool is14 = 150.0f < jump_intensity * expiry;
  const bool illegal = is13 || is14;
  const bool is15 = is1 && is2 && is3 && is5 && is6 && is8 && is9 && is11 && is12;
  const bool unusable = !is15 || is14;
  const float abs_strike = fabsf(strike);
  const float log_spot_over_strike = log_ratio(spot, abs_strike);
  const float carry = rate - dividend;
  const float abs_expiry = fabsf(expiry);
  const float t16 = larger(1e-18f, abs_expiry);
  const float moneyness = log_spot_over_strike + carry * t16;
  const bool forward_above_strike = 0.0f < moneyness;
  const float t17 = forward_above_strike ? -1.0f : 1.0f;
  const bool is18 = sign == t17;
  const float t19 = -rate;
  const float t20 = -dividend;
  const float t21 = expf(larger(t19, t20) * t16);
  const bool is22 = 0.0f < carry;
  const float t23 = -fabsf(carry) * t16;
  const float t24 = expf(t23);
  const float asset_discount = t21 * (is22 ? 1.0f : t24);
  const float discount_spread = t21 * -expm1f(t23);
  const float t25 = asset_discount * (spot - abs_strike) + discount_spread * (is22 ? abs_strike : -abs_strike);
  const float asset = spot * asset_discount;
  const float discount = t21 * (is22 ? t24 : 1.0f);
  const float cash = abs_strike * discount;
  const float asset_less_cash = fabsf(log_spot_over_strike) < 0.5f ? t25 : asset - cash;
  const float abs_jump_intensity = fabsf(jump_intensity);
  const float t26 = abs_jump_intensity * t16;
  const float t27 = smaller(300.0f, t26 + 10.0f * sqrtf(fabsf(t26)) + 22.0f);
  const float t28 = expf(-0.5f * t26);
  const bool is29 = 0.0f < abs_jump_intensity;
  const float abs_jump_fraction = fabsf(jump_fraction);
  const float years_per_jump = is29 ? abs_jump_fraction / abs_jump_intensity : 0.0f;
  const float diffusion_years_by_expiry = is29 ? 1.0f - abs_jump_fraction : 1.0f;
  const float diffusion_years = t16 * diffusion_years_by_expiry;
  const float abs_vol = fabsf(vol);
  const float t30 = larger(1e-09f, abs_vol);
  const float t31 = forward_above_strike ? cash : asset;
  const float t32 = larger(0.0f, t17 * asset_less_cash);
  const bool is_call = 0.0f < t17;
  const float log_spot_over_strike_by_spot = 1.0f / spot;
  const float t33 = expf(t20 * t16);
  const float asset_discount_by_expiry = t33 * t20;
  const float asset_by_expiry = spot * asset_discount_by_expiry;
  const float t34 = -t17;
  const float t35 = expf(t19 * t16);
  const float discount_by_expiry = t35 * t19;
  const float cash_by_expiry = abs_strike * discount_by_expiry;
  const float t36 = 0.5f * diffusion_years_by_expiry;
  const float discount_by_rate = t35 * -t16;
  const float cash_by_rate = abs_strike * discount_by_rate;
  const float asset_discount_by_carry = t33 * t16;
  const float asset_by_carry = spot * asset_discount_by_carry;
  const float t37 = log_spot_over_strike_by_spot * log_spot_over_strike_by_spot;
  const float log_spot_over_strike_by_spot_spot = -t37;
  float t38 = 0;
  float t39 = 0;
  float gamma = 0;
  float vega = 0;
  float t40 = 0;
  float t41 = 0;
  float t42 = 0;
  float vanna = 0;
  float t43 = 0;
  float speed = 0;
  float t44 = 0;
  float zomma = 0;
  float vomma = 0;
  float t45 = 1;
  float t46 = 1;
  for (float t47 = 0; t47 < t27; ++t47) {
    const float t48 = t47 == 0.0f ? t28 : 1.0f;
    t45 *= 0.0f < t47 ? t26 / t47 : t48;
    const float t49 = t28 * t45;
    const float t50 = sqrtf(diffusion_years + t47 * years_per_jump);
    const float t51 = t30 * t50;
    const float per_deviation = 1.0f / t51;
    const float centre = times(moneyness, per_deviation);
    const float distance = fabsf(centre);
    const float t52 = t51 * 0.5f;
    const float z = distance - t52;
    const bool reflected = z < -0.5f;
    const float d1 = centre + t52;
    const float density = expf(-0.5f * d1 * d1) * 0.3989423f;
    const float height = asset * density;
    const float t53 = smaller(200.0f, reflected ? distance + distance : t51);
    const float t54 = smaller(200.0f, reflected ? -z : z);
    const float t55 = t54 + t53;
    const float t56 = fmaf(0.0021575931f, t54, 0.02722503f);
    const float t57 = fmaf(t56, t54, 0.16073732f);
    const float t58 = fmaf(t57, t54, 0.54500437f);
    const float t59 = fmaf(fmaf(fmaf(0.0021575931f, t55, t56), t55, t57), t55, t58);
    const float t60 = fmaf(t58, t54, 1.0653938f);
    const float t61 = fmaf(t59, t55, t60);
    const float t62 = fmaf(t60, t54, 1.0f);
    const float t63 = fmaf(t53, t61, t62);
    const float t64 = fmaf(0.0021577852f, t54, 0.027213003f);
    const float t65 = fmaf(t64, t54, 0.15671448f);
    const float t66 = fmaf(t65, t54, 0.486681f);
    const float t67 = fmaf(fmaf(fmaf(0.0021577852f, t55, t64), t55, t65), t55, t66);
    const float t68 = fmaf(t66, t54, 0.7978846f);
    const float t69 = fmaf(t55, t63, fmaf(t53, t67, t68));
    const float t70 = fmaf(t54, t62, t68);
    const float t71 = 1.0f / (t69 * t70);
    const float mills_far = t63 * (t71 * t70);
    const float mills_near = t62 * t69 * t71;
    const float mills_difference = t53 * (fmaf(t62, t63 + t67, -t68 * t61) * t71);
    const float time_value = reflected ? t31 - height * (mills_far + mills_near) : height * mills_difference;
    const float black_price = t32 + time_value;
    const float asset_tail = density * (forward_above_strike ? mills_far : mills_near);
    const float t72 = is_call != (forward_above_strike || reflected) ? asset_tail : 1.0f - asset_tail;
    const float asset_weight = t17 * t72;
    const float black_price_by_spot = asset_weight * asset_discount;
    const float t73 = t17 * d1;
    const float t74 = expf(-0.5f * t73 * t73) * 0.3989423f;
    const float centre_by_spot = times(log_spot_over_strike_by_spot, per_deviation);
    const float t75 = t17 * centre_by_spot;
    const float asset_weight_by_spot = t17 * times(t74, t75);
    const float black_price_by_spot_spot = asset_discount * asset_weight_by_spot;
    const float black_price_by_vol = times(height, t50);
    t46 *= 1.0f < t47 ? t26 / (t47 - 1.0f) : t48;
    const float t76 = ((t47 < 1.0f ? 0.0f : t28 * t46) - t49) * abs_jump_intensity;
    const float d2 = centre - t52;
    const float t77 = t17 * d2;
    const float t78 = expf(-0.5f * t77 * t77) * 0.3989423f * mills(fabsf(t77));
    const float t79 = t34 * (0.0f < t77 ? 1.0f - t78 : t78);
    const float t80 = t30 * (t36 * (1.0f / t50));
    const float black_price_by_expiry = asset_weight * asset_by_expiry + t79 * cash_by_expiry + times(height, t80);
    const float black_price_by_rate = t79 * cash_by_rate;
    const float black_price_by_carry = asset_weight * asset_by_carry;
    const float t81 = -(per_deviation * per_deviation);
    const float per_deviation_by_vol = t81 * t50;
    const float centre_by_vol = times(moneyness, per_deviation_by_vol);
    const float d1_by_vol = centre_by_vol + 0.5f * t50;
    const float t82 = t17 * d1_by_vol;
    const float asset_weight_by_vol = t17 * times(t74, t82);
    const float black_price_by_spot_vol = asset_discount * asset_weight_by_vol;
    const float per_deviation_by_expiry = t81 * t80;
    const float centre_by_expiry = times(carry, per_deviation) + times(moneyness, per_deviation_by_expiry);
    const float d1_by_expiry = centre_by_expiry + 0.5f * t80;
    const float t83 = t17 * d1_by_expiry;
    const float asset_weight_by_expiry = t17 * times(t74, t83);
    const float black_price_by_spot_expiry = asset_discount * asset_weight_by_expiry + asset_weight * asset_discount_by_expiry;
    const float t84 = black_price_by_spot * t76 + t49 * black_price_by_spot_expiry;
    const float centre_by_spot_spot = times(log_spot_over_strike_by_spot_spot, per_deviation);
    const float t85 = times(times(t74, -times(t73, t75)), t75) + times(t74, t17 * centre_by_spot_spot);
    const float asset_weight_by_spot_spot = t17 * t85;
    const float black_price_by_spot_spot_spot = asset_discount * asset_weight_by_spot_spot;
    const float centre_by_spot_expiry = times(log_spot_over_strike_by_spot, per_deviation_by_expiry);
    const float t86 = times(times(t74, -times(t73, t83)), t75) + times(t74, t17 * centre_by_spot_expiry);
    const float asset_weight_by_spot_expiry = t17 * t86;
    const float black_price_by_spot_spot_expiry = asset_weight_by_spot * asset_discount_by_expiry + asset_discount * asset_weight_by_spot_expiry;
    const float t87 = black_price_by_spot_spot * t76 + t49 * black_price_by_spot_spot_expiry;
    const float centre_by_spot_vol = times(log_spot_over_strike_by_spot, per_deviation_by_vol);
    const float t88 = times(times(t74, -times(t73, t82)), t75) + times(t74, t17 * centre_by_spot_vol);
    const float asset_weight_by_spot_vol = t17 * t88;
    const float black_price_by_spot_spot_vol = asset_discount * asset_weight_by_spot_vol;
    const float density_by_vol = times(density, -times(d1, d1_by_vol));
    const float height_by_vol = asset * density_by_vol;
    const float black_price_by_vol_vol = times(height_by_vol, t50);
    t38 += t49 * black_price;
    t39 += t49 * black_price_by_spot;
    gamma += t49 * black_price_by_spot_spot;
    vega += t49 * black_price_by_vol;
    t40 += black_price * t76 + t49 * black_price_by_expiry;
    t41 += t49 * black_price_by_rate;
    t42 += t49 * black_price_by_carry;
    vanna += t49 * black_price_by_spot_vol;
    t43 += t84;
    speed += t49 * black_price_by_spot_spot_spot;
    t44 += t87;
    zomma += t49 * black_price_by_spot_spot_vol;
    vomma += t49 * black_price_by_vol_vol;
  }
  const float price = (is18 ? 0.0f : sign * asset_less_cash) + t38;
  const float delta = (is18 ? 0.0f : sign * asset_discount) + t39;
  const float asset_less_cash_by_expiry = asset_by_expiry - cash_by_expiry;
  const float theta = -((is18 ? 0.0f : sign * asset_less_cash_by_expiry) + t40);
  const float asset_less_cash_by_rate = -cash_by_rate;
  const float rho = (is18 ? 0.0f : sign * asset_less_cash_by_rate) + t41;
  const float crho = (is18 ? 0.0f : sign * asset_by_carry) + t42;
  const float charm = -((is18 ? 0.0f : sign * asset_discount_by_expiry) + t43);
  const float colour = -t44;

  merton_jump_outputs<float> out;
  out.price = nan_if(unusable, price);
  out.delta = nan_if(unusable, delta);
  out.gamma = nan_if(unusable, gamma);
  out.vega = nan_if(unusable, vega);
  out.theta = nan_if(unusable, theta);
  out.rho = nan_if(unusable, rho);
  out.crho = nan_if(unusable, crho);
  out.vanna = nan_if(unusable, vanna);
  out.charm = nan_if(unusable, charm);
  out.speed = nan_if(unusable, speed);
  out.colour = nan_if(unusable, colour);
  out.zomma = nan_if(unusable, zomma);
  out.vomma = nan_if(unusable, vomma);
  out.illegal = illegal;
  return out;
}

}  // namespace gpugreeks

#endif  // GPUGREEKS_MERTON_JUMP_CUH
